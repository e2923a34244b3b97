/** The index type {@code hnsw}. */
package org.freshet.stage.hnsw;
