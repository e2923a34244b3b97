package org.freshet.stage.lists;

import org.freshet.quantize.SignTable;

/**
 * What the scans of one list go by, in every stage that has a piece of it.
 *
 * @param distance that of the centroid
 * @param margin the table's error in that, which is the same for all codes of the list
 * @param marginByFactor a code's own error, over its factor
 */
record Probe(int list, SignTable table, float distance, float margin, float marginByFactor) {}
