/**
 * Vector search over streams. In plain Lucene, start from {@link
 * org.freshet.codec.FreshetVectorsFormat} and {@link org.freshet.search.SubsetKnnQuery}. Whatever
 * is public and not {@link org.freshet.Internal} keeps working in later releases.
 */
package org.freshet;
