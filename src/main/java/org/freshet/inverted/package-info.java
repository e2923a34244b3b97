/** Lists and trees over PQ codes. They see ordinals and rows, never documents or files. */
package org.freshet.inverted;
