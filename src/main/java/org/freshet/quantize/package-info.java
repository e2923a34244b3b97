/** Compressed vectors: training, encoding, and distances on the codes. */
package org.freshet.quantize;
