package org.freshet.codec;

import org.freshet.quantize.Elements;

/**
 * What a field of bytes or bits gets, whatever the format's options are.
 *
 * @param lists as in {@link LvqListsOptions}
 */
record RawListsOptions(Elements elements, int lists) implements StageOptions {}
