package org.freshet.codec;

/** Who decides between a scan and the index. */
public enum Strategy {
  /** Each segment takes what should cost least. */
  AUTO,
  /** Always measure the codes of the whole subset. */
  SCAN,
  /** Always search the index under the filter, in segments that have one. */
  INDEX
}
