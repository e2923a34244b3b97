package org.freshet.rest;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.elasticsearch.common.settings.Setting;
import org.elasticsearch.index.mapper.DocumentParserContext;
import org.elasticsearch.index.mapper.FieldMapper;
import org.elasticsearch.index.mapper.KeywordFieldMapper;
import org.elasticsearch.index.mapper.Mapper;
import org.elasticsearch.index.mapper.MapperBuilderContext;
import org.elasticsearch.index.mapper.MappingParserContext;
import org.elasticsearch.index.mapper.vectors.DenseVectorFieldMapper;
import org.elasticsearch.plugins.MapperPlugin;
import org.elasticsearch.plugins.Plugin;
import org.freshet.tools.node.Artifacts;

/**
 * Stands in for two features that the tests' nodes lack. A field of type {@code holder} has a
 * {@code dense_vector} within it, as {@code semantic_text} has. And an index can have the setting
 * of a follower, under which the stock codec writes it.
 */
public final class StandInPlugin extends Plugin implements MapperPlugin {
  static final String FOLLOWER = "index.xpack.ccr.following_index";
  private static final String HOLDER = "holder";

  @Override
  public Map<String, Mapper.TypeParser> getMappers() {
    return Map.of(HOLDER, (name, _, context) -> new HolderBuilder(name, context));
  }

  @Override
  public List<Setting<?>> getSettings() {
    return List.of(Setting.boolSetting(FOLLOWER, false, Setting.Property.IndexScope));
  }

  private static final class HolderBuilder extends FieldMapper.Builder {
    private final MappingParserContext parser;

    HolderBuilder(String name, MappingParserContext parser) {
      super(name);
      this.parser = parser;
    }

    @Override
    protected FieldMapper.Parameter<?>[] getParameters() {
      return new FieldMapper.Parameter<?>[0];
    }

    @Override
    public String contentType() {
      return HOLDER;
    }

    @Override
    public FieldMapper build(MapperBuilderContext context) {
      Mapper inner =
          DenseVectorFieldMapper.PARSER
              .parse("embeddings", new HashMap<>(Map.of("dims", 3)), parser)
              .build(context.createChildContext(leafName(), null));
      return new Holder(
          this,
          context.buildFullName(leafName()),
          builderParams(this, context),
          (FieldMapper) inner);
    }
  }

  private static final class Holder extends FieldMapper {
    private final HolderBuilder builder;
    private final FieldMapper inner;

    Holder(HolderBuilder builder, String path, BuilderParams params, FieldMapper inner) {
      super(builder.leafName(), new KeywordFieldMapper.KeywordFieldType(path), params);
      this.builder = builder;
      this.inner = inner;
    }

    @Override
    public Iterator<Mapper> iterator() {
      return List.<Mapper>of(inner).iterator();
    }

    @Override
    public boolean parsesArrayValue() {
      return true;
    }

    @Override
    protected void parseCreateField(DocumentParserContext context) throws IOException {
      inner.parse(context);
    }

    @Override
    public FieldMapper.Builder getMergeBuilder() {
      return new HolderBuilder(leafName(), builder.parser).init(this);
    }

    @Override
    protected String contentType() {
      return HOLDER;
    }
  }

  /** Puts it into the folder of a node that has not started. */
  static void install(Path home) throws IOException {
    Path folder = Files.createDirectories(home.resolve("plugins/stand-in"));
    Files.writeString(
        folder.resolve("plugin-descriptor.properties"),
        """
        name=stand-in
        description=A test's field type and setting
        version=1
        classname=%s
        java.version=25
        elasticsearch.version=%s
        """
            .formatted(StandInPlugin.class.getName(), Artifacts.elasticsearchVersion()));
    try (ZipOutputStream jar =
        new ZipOutputStream(Files.newOutputStream(folder.resolve("stand-in.jar")))) {
      for (Class<?> type : StandInPlugin.class.getNestMembers()) {
        String name = type.getName().replace('.', '/') + ".class";
        jar.putNextEntry(new ZipEntry(name));
        try (InputStream bytes = type.getClassLoader().getResourceAsStream(name)) {
          bytes.transferTo(jar);
        }
      }
    }
  }
}
