package org.freshet.stage.plan;

import org.apache.lucene.search.AcceptDocs;
import org.apache.lucene.util.BitSet;
import org.apache.lucene.util.IOSupplier;
import org.freshet.Internal;

/**
 * One segment's part in a search for the nearest.
 *
 * @param docs gives the documents that count, or null if none do. It is asked once in each attempt,
 *     on the thread that searches the stage.
 * @param parents null unless the vectors are nested
 */
@Internal
public record Source(StagePool stage, IOSupplier<AcceptDocs> docs, BitSet parents) {}
