/** {@code GET /{index}/_freshet/stages}. Internal. */
package org.freshet.elasticsearch.stages;
