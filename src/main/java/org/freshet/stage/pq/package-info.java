/** The index types {@code pq_inverted}, {@code ivfadc} and {@code pq_tree}. */
package org.freshet.stage.pq;
