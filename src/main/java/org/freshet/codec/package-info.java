/**
 * Lucene's face of Freshet: the vectors format, its reader and writer, its options, and the table
 * of index types. {@link org.freshet.codec.FreshetVectorsFormat} and its options are the supported
 * Java API.
 */
package org.freshet.codec;
