/**
 * Freshet's Lucene vectors format. {@link org.freshet.codec.FreshetVectorsFormat} and its options
 * are the supported Java API.
 *
 * <p>A <em>stage</em> is the index of one field in one segment. The writer and the reader do what
 * all stages share, and each {@code StageType} supplies the rest.
 */
package org.freshet.codec;
