/** The two field types, their options, and the index setting that a {@code stream_vector} needs. */
package org.freshet.elasticsearch.mapper;
