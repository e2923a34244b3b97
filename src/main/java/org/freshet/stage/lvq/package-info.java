/** The index types {@code lvq_flat} and {@code lvq_graph}. */
package org.freshet.stage.lvq;
