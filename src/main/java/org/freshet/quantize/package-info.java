/** Compressed vectors: training, encoding, and distances on the codes. Internal. */
package org.freshet.quantize;
