package org.freshet.elasticsearch.mapper;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.SortField;
import org.elasticsearch.common.util.BigArrays;
import org.elasticsearch.index.fielddata.FieldDataContext;
import org.elasticsearch.index.fielddata.FormattedDocValues;
import org.elasticsearch.index.fielddata.IndexFieldData;
import org.elasticsearch.index.fielddata.LeafFieldData;
import org.elasticsearch.index.fielddata.SortedBinaryDocValues;
import org.elasticsearch.index.mapper.DocValueFetcher;
import org.elasticsearch.index.mapper.MappedFieldType;
import org.elasticsearch.index.mapper.ValueFetcher;
import org.elasticsearch.index.query.SearchExecutionContext;
import org.elasticsearch.script.field.DocValuesScriptFieldFactory;
import org.elasticsearch.search.DocValueFormat;
import org.elasticsearch.search.MultiValueMode;
import org.elasticsearch.search.aggregations.support.ValuesSourceType;
import org.elasticsearch.search.sort.BucketedSort;
import org.elasticsearch.search.sort.SortOrder;
import org.freshet.elasticsearch.common.VectorField;
import org.freshet.sparse.SparseVector;

/** What the rest of Elasticsearch may do with a sparse vector: ask if it exists, and fetch it. */
final class SparseFieldType extends MappedFieldType {
  SparseFieldType(String name, Map<String, String> meta) {
    super(name, org.elasticsearch.index.mapper.IndexType.docValuesOnly(), false, meta);
  }

  @Override
  public String typeName() {
    return VectorField.SPARSE_TYPE;
  }

  @Override
  public boolean isAggregatable() {
    return false;
  }

  @Override
  public Query termQuery(Object value, SearchExecutionContext context) {
    throw unsupported("term queries");
  }

  @Override
  public ValueFetcher valueFetcher(SearchExecutionContext context, String format) {
    return new DocValueFetcher(docValueFormat(format, null), new FieldData());
  }

  @Override
  public IndexFieldData.Builder fielddataBuilder(FieldDataContext context) {
    return (_, _) -> new FieldData();
  }

  private IllegalArgumentException unsupported(String what) {
    return new IllegalArgumentException(
        "field [%s] of type [%s] does not support %s".formatted(name(), typeName(), what));
  }

  private final class FieldData implements IndexFieldData<LeafFieldData> {
    @Override
    public String getFieldName() {
      return name();
    }

    @Override
    public ValuesSourceType getValuesSourceType() {
      throw unsupported("aggregations");
    }

    @Override
    public LeafFieldData load(LeafReaderContext segment) {
      return new Leaf(segment.reader());
    }

    @Override
    public LeafFieldData loadDirect(LeafReaderContext segment) {
      return load(segment);
    }

    @Override
    public SortField sortField(
        Object missing,
        MultiValueMode mode,
        XFieldComparatorSource.Nested nested,
        boolean reverse) {
      throw unsupported("sorting");
    }

    @Override
    public BucketedSort newBucketedSort(
        BigArrays arrays,
        Object missing,
        MultiValueMode mode,
        XFieldComparatorSource.Nested nested,
        SortOrder order,
        DocValueFormat format,
        int bucketSize,
        BucketedSort.ExtraData extra) {
      throw unsupported("sorting");
    }
  }

  private final class Leaf implements LeafFieldData {
    private final LeafReader segment;

    Leaf(LeafReader segment) {
      this.segment = segment;
    }

    @Override
    public FormattedDocValues getFormattedValues(DocValueFormat format) {
      BinaryDocValues stored;
      try {
        stored = DocValues.getBinary(segment, name());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return new FormattedDocValues() {
        @Override
        public boolean advanceExact(int doc) throws IOException {
          return stored.advanceExact(doc);
        }

        @Override
        public int docValueCount() {
          return 1;
        }

        @Override
        public Object nextValue() throws IOException {
          return SparseVector.fromStored(stored.binaryValue()).toMap();
        }
      };
    }

    @Override
    public DocValuesScriptFieldFactory getScriptFieldFactory(String name) {
      throw unsupported("scripts");
    }

    @Override
    public SortedBinaryDocValues getBytesValues() {
      throw unsupported("aggregations");
    }

    @Override
    public long ramBytesUsed() {
      return 0;
    }
  }
}
