/** Sparse vectors: their stored form, their similarities, and the bounds that filter them. */
package org.freshet.sparse;
