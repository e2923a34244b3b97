/** What runs on the node that got a join or a grouping: it sends steps and combines the answers. */
package org.freshet.elasticsearch.pairs.coordinator;
