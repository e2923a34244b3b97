/**
 * Divides a space of vectors into even parts, and tells which parts hold a vector's neighbours. It
 * builds the filter tree of SABER as one level of leaves, whose cells give an exact bound.
 */
package org.freshet.route;
