package org.freshet.elasticsearch.pairs.shard;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.function.LongFunction;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DoubleValues;
import org.apache.lucene.search.LongValues;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.NumericUtils;
import org.elasticsearch.index.fielddata.IndexFieldData;
import org.elasticsearch.index.fielddata.IndexNumericFieldData;
import org.elasticsearch.index.fielddata.IndexNumericFieldData.NumericType;
import org.elasticsearch.index.fielddata.LeafNumericFieldData;
import org.elasticsearch.index.fielddata.SortedBinaryDocValues;
import org.elasticsearch.index.fielddata.SortedNumericLongValues;
import org.elasticsearch.index.fielddata.plain.SortedNumericIndexFieldData.NanoSecondFieldData;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.search.DocValueFormat;
import org.elasticsearch.search.MultiValueMode;
import org.elasticsearch.search.aggregations.support.CoreValuesSourceType;
import org.elasticsearch.search.aggregations.support.FieldContext;
import org.freshet.elasticsearch.common.job.Shard;

/**
 * A shard's values of a field, as bytes that sort as the values do. Those of one {@link #kind}
 * compare exactly across indices: milliseconds with nanoseconds, and longs with doubles.
 */
record SortableField(MappedFieldType type, IndexFieldData<?> data) {
  private static final long NANOS_A_MILLI = 1_000_000;

  /** The values of a segment's documents, which are asked for in their order. */
  interface Values {
    /** Null if the document has none. */
    BytesRef of(int doc) throws IOException;
  }

  /** The field, if it is mapped. Throws unless top-level documents can be sorted by it. */
  static Optional<SortableField> of(Shard shard, String name) {
    try {
      return shard.fieldData(name).map(field -> checked(shard, field));
    } catch (IllegalArgumentException e) {
      // Without a cause, which a reply would show in place of this.
      throw new IllegalArgumentException(
          "members cannot be sorted by [%s] in [%s], so give [sort] another field, or [_id]: %s"
              .formatted(name, shard.key().index(), e.getMessage()));
    }
  }

  private static SortableField checked(Shard shard, FieldContext field) {
    if (shard.parentsOf(field.fieldType().name()) != null) {
      throw new IllegalArgumentException("it lies in a nested object");
    }
    // Points, vectors and the like have values but no order, and say so here.
    field.indexFieldData().sortField(null, MultiValueMode.MIN, null, false);
    return new SortableField(field.fieldType(), field.indexFieldData());
  }

  /** What its values are, for a message. */
  String kind() {
    if (data instanceof IndexNumericFieldData numbers) {
      return isDate(numbers)
          ? "date"
          : numbers.getNumericType() == NumericType.BOOLEAN ? "boolean" : "number";
    }
    return type.familyTypeName().equals("text") ? "keyword" : type.familyTypeName();
  }

  /** Each document's least value, or its greatest. */
  Values in(LeafReaderContext segment, boolean greatest) {
    if (!(data instanceof IndexNumericFieldData numbers)) {
      return ofBytes(data.load(segment).getBytesValues(), greatest);
    }
    MultiValueMode mode = greatest ? MultiValueMode.MAX : MultiValueMode.MIN;
    LeafNumericFieldData leaf = numbers.load(segment);
    if (numbers.getNumericType().isFloatingPoint()) {
      DoubleValues values = mode.select(leaf.getDoubleValues());
      return doc -> values.advanceExact(doc) ? number(values.doubleValue(), 0) : null;
    } else if (leaf instanceof NanoSecondFieldData nanos) {
      return ofLongs(
          nanos.getLongValuesAsNanos(),
          mode,
          time -> pair(Math.floorDiv(time, NANOS_A_MILLI), Math.floorMod(time, NANOS_A_MILLI)));
    } else if (isDate(numbers)) {
      return ofLongs(leaf.getLongValues(), mode, millis -> pair(millis, 0));
    }
    // An unsigned_long is kept shifted, and its format shifts it back.
    DocValueFormat format = type.docValueFormat(null, null);
    return ofLongs(
        leaf.getLongValues(),
        mode,
        kept -> whole(format.format(kept) instanceof Number value ? value : kept));
  }

  private static boolean isDate(IndexNumericFieldData numbers) {
    return numbers.getNumericType().getValuesSourceType() == CoreValuesSourceType.DATE;
  }

  private static Values ofBytes(SortedBinaryDocValues values, boolean greatest) {
    return doc -> {
      if (!values.advanceExact(doc)) {
        return null;
      }
      for (int skipped = 1; greatest && skipped < values.docValueCount(); skipped++) {
        values.nextValue();
      }
      return BytesRef.deepCopyOf(values.nextValue());
    };
  }

  private static Values ofLongs(
      SortedNumericLongValues all, MultiValueMode mode, LongFunction<BytesRef> encoder) {
    LongValues values = mode.select(all);
    return doc -> values.advanceExact(doc) ? encoder.apply(values.longValue()) : null;
  }

  private static BytesRef whole(Number value) {
    BigDecimal exact = new BigDecimal(value.toString());
    double nearest = exact.doubleValue();
    return number(nearest, exact.subtract(new BigDecimal(nearest)).longValueExact());
  }

  /** A number, as the nearest double and what it lies above that. */
  private static BytesRef number(double nearest, long rest) {
    return pair(NumericUtils.doubleToSortableLong(nearest), rest);
  }

  private static BytesRef pair(long major, long minor) {
    byte[] bytes = new byte[2 * Long.BYTES];
    NumericUtils.longToSortableBytes(major, bytes, 0);
    NumericUtils.longToSortableBytes(minor, bytes, Long.BYTES);
    return new BytesRef(bytes);
  }
}
