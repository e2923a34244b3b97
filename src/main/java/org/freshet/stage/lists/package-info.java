/**
 * The index type {@code lvq_lists}: k-means lists of sign codes, whose candidates LVQ codes refine.
 * The signs follow "RaBitQ: Quantizing High-Dimensional Vectors with a Theoretical Error Bound".
 */
package org.freshet.stage.lists;
