/** Gives an index its router: on request, at a rollover, or from the source of a resize. */
package org.freshet.elasticsearch.router.train;
