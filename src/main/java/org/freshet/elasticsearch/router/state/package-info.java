/** An index's router, as the cluster state keeps it. */
package org.freshet.elasticsearch.router.state;
