/**
 * The Elasticsearch plugin: a field type, the engine that writes it in Freshet's format, and its
 * query.
 *
 * <p>Elasticsearch lets a plugin choose a vectors format only by supplying the engine, and picks an
 * index's engine from its settings. So three parts work together: {@link
 * org.freshet.elasticsearch.mapper.EngineSwitch} marks the indices that map the field, {@link
 * org.freshet.elasticsearch.engine.FreshetEngine} runs on those, and its codec asks {@link
 * org.freshet.elasticsearch.mapper.StreamVectorFieldMapper} how to build each new segment.
 */
package org.freshet.elasticsearch;
