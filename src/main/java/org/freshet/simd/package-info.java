/** The inner loops, once for the Vector API and once in plain Java. */
package org.freshet.simd;
