<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.freshet</groupId>
    <artifactId>freshet-build</artifactId>
    <version>0.3.0</version>
    <relativePath>build/pom.xml</relativePath>
  </parent>

  <artifactId>freshet</artifactId>
  <description>Vector search over streams for Elasticsearch</description>

  <properties>
    <plain.lucene.tests>%regex[org/freshet/(simd|quantize|graph|inverted|sparse|stage|codec|search)/.*Tests.class]</plain.lucene.tests>
    <plugin.directory>${project.basedir}/target</plugin.directory>
    <tests.heap>2g</tests.heap>
    <tests.tier>1</tests.tier>
    <tests.jvm>-Xmx${tests.heap} -XX:+UseSerialGC --add-modules=jdk.incubator.vector --enable-native-access=ALL-UNNAMED</tests.jvm>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.elasticsearch</groupId>
      <artifactId>elasticsearch</artifactId>
      <version>${elasticsearch.version}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.elasticsearch.test</groupId>
      <artifactId>framework</artifactId>
      <version>${elasticsearch.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <directory>${plugin.directory}</directory>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <argLine>${tests.jvm}</argLine>
        </configuration>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <!-- These load much code and run little of it twice. -->
              <argLine>${tests.jvm} -XX:TieredStopAtLevel=${tests.tier}</argLine>
              <excludes>
                <exclude>${plain.lucene.tests}</exclude>
                <exclude>**/*$*</exclude>
              </excludes>
            </configuration>
          </execution>
          <!-- Without Elasticsearch on the class path, to show that these packages need none. -->
          <execution>
            <id>plain-lucene</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <forkCount>2</forkCount>
              <includes>
                <include>${plain.lucene.tests}</include>
              </includes>
              <classpathDependencyExcludes>
                <exclude>org.elasticsearch:elasticsearch</exclude>
                <exclude>org.elasticsearch.test:framework</exclude>
              </classpathDependencyExcludes>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-assembly-plugin</artifactId>
        <executions>
          <execution>
            <id>plugin-zip</id>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
            <configuration>
              <descriptors>
                <descriptor>build/plugin-zip.xml</descriptor>
              </descriptors>
              <outputDirectory>${project.basedir}/target/releases</outputDirectory>
              <finalName>freshet-${project.version}-es${elasticsearch.version}</finalName>
              <appendAssemblyId>false</appendAssemblyId>
              <attach>false</attach>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- A graph file of over 2 GB is built on the heap. -->
    <profile>
      <id>slow-tests</id>
      <activation>
        <property>
          <name>tests.slow</name>
          <value>true</value>
        </property>
      </activation>
      <properties>
        <tests.heap>8g</tests.heap>
      </properties>
    </profile>
    <!-- -Dtest overrides the patterns of both executions, so one of them must stand back. -->
    <profile>
      <id>named-tests</id>
      <activation>
        <property>
          <name>test</name>
        </property>
      </activation>
      <properties>
        <tests.tier>4</tests.tier>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <configuration>
              <properties>
                <listener>org.freshet.elasticsearch.LoggingStarter</listener>
              </properties>
            </configuration>
            <executions>
              <execution>
                <id>plain-lucene</id>
                <phase>none</phase>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
