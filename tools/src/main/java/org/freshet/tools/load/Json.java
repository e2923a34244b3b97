package org.freshet.tools.load;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Base64;

/** Writes the values of rows and documents as JSON. */
final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper()
          .registerModule(
              new SimpleModule()
                  .addSerializer(Instant.class, ToStringSerializer.instance)
                  .addSerializer(Packed.class, new PackedSerializer()));

  private Json() {}

  /** A vector that is written as big-endian floats in base64, which a node parses fastest. */
  static final class Packed {
    private final float[] vector;

    Packed(float[] vector) {
      this.vector = vector;
    }
  }

  static byte[] bytes(Object value) throws IOException {
    return MAPPER.writeValueAsBytes(value);
  }

  private static final class PackedSerializer extends JsonSerializer<Packed> {
    @Override
    public void serialize(Packed packed, JsonGenerator json, SerializerProvider provider)
        throws IOException {
      ByteBuffer floats = ByteBuffer.allocate(packed.vector.length * Float.BYTES);
      floats.asFloatBuffer().put(packed.vector);
      byte[] base64 = Base64.getEncoder().encode(floats.array());
      json.writeRawUTF8String(base64, 0, base64.length);
    }
  }
}
