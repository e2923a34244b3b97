package org.freshet.elasticsearch.stages;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.perfield.PerFieldKnnVectorsFormat;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.FieldInfos;
import org.apache.lucene.index.IndexCommit;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.freshet.codec.FreshetVectorsFormat;

/**
 * Finds Freshet's files by what the segments say of themselves, whatever the mapping or the
 * settings say.
 */
final class FreshetFiles {
  /** A flush deletes the commit before it, perhaps while that is being read. */
  private static final int ATTEMPTS = 10;

  private FreshetFiles() {}

  /** Whether only this plugin can read a field of a segment. It may have lost all its vectors. */
  static boolean holds(FieldInfo field) {
    return field.hasVectorValues()
        && field.getAttribute(PerFieldKnnVectorsFormat.PER_FIELD_FORMAT_KEY) != null
        && !FreshetVectorsFormat.isForeign(field);
  }

  /** Such fields in any commit. A shard may recover from one before its last. */
  static SortedSet<String> committedIn(Directory directory) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        return read(directory);
      } catch (NoSuchFileException | FileNotFoundException e) {
        if (attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private static SortedSet<String> read(Directory directory) throws IOException {
    SortedSet<String> fields = new TreeSet<>();
    Set<String> seen = new HashSet<>();
    for (IndexCommit commit : DirectoryReader.listCommits(directory)) {
      for (SegmentCommitInfo segment :
          SegmentInfos.readCommit(directory, commit.getSegmentsFileName())) {
        if (seen.add(segment.info.name)) {
          for (FieldInfo field : fieldsOf(segment.info)) {
            if (holds(field)) {
              fields.add(field.name);
            }
          }
        }
      }
    }
    return fields;
  }

  private static FieldInfos fieldsOf(SegmentInfo segment) throws IOException {
    Codec codec = segment.getCodec();
    if (!segment.getUseCompoundFile()) {
      return codec.fieldInfosFormat().read(segment.dir, segment, "", IOContext.READONCE);
    }
    try (Directory files = codec.compoundFormat().getCompoundReader(segment.dir, segment)) {
      return codec.fieldInfosFormat().read(files, segment, "", IOContext.READONCE);
    }
  }
}
