/** Routing by vector: what a node registers for it. */
package org.freshet.elasticsearch.router;
