package org.freshet.stage.lvq;

import org.freshet.Internal;

/**
 * How a stage's vectors are coded.
 *
 * @param bits of each dimension on the first level
 * @param residualBits of each dimension on the second level; 0 for none
 * @param means the most means to learn
 * @param rawVectors whether the floats stay in the segment
 */
@Internal
public record LvqParameters(int bits, int residualBits, int means, boolean rawVectors) {}
