/** The {@code subset_knn} and {@code vector_range} queries, from their JSON to Lucene. */
package org.freshet.elasticsearch.query;
