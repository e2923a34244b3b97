/** The routes that list and rewrite stages. */
package org.freshet.elasticsearch.stages;
