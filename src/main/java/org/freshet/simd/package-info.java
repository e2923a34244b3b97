/** The inner loops, once for the Vector API and once in plain Java. Internal. */
package org.freshet.simd;
