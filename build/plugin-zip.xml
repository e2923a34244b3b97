<?xml version="1.0" encoding="UTF-8"?>
<!-- What bin/elasticsearch-plugin installs. The node provides every dependency. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>plugin</id>
  <formats>
    <format>zip</format>
  </formats>
  <includeBaseDirectory>false</includeBaseDirectory>
  <files>
    <file>
      <source>${project.basedir}/plugin-descriptor.properties</source>
      <filtered>true</filtered>
      <fileMode>0644</fileMode>
    </file>
    <file>
      <source>${project.build.directory}/freshet-${project.version}.jar</source>
      <fileMode>0644</fileMode>
    </file>
  </files>
</assembly>
