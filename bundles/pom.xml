<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.backplane</groupId>
    <artifactId>backplane-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>backplane-bundles</artifactId>
  <name>Backplane bundles</name>
  <description>What every bundle is built with.</description>
  <packaging>pom</packaging>

  <modules>
    <module>api</module>
    <module>core</module>
    <module>engines/soft</module>
    <module>libraries/block</module>
    <module>libraries/image</module>
    <module>libraries/network</module>
    <module>libraries/virtio</module>
    <module>libraries/hgsmi</module>
    <module>libraries/rfb</module>
    <module>devices/pc</module>
    <module>devices/ata</module>
    <module>devices/boot</module>
    <module>devices/e1000</module>
    <module>devices/nvme</module>
    <module>devices/floppy</module>
    <module>devices/serial</module>
    <module>devices/virtio</module>
    <module>devices/vmmdev</module>
    <module>devices/vga</module>
    <module>drivers/character</module>
    <module>drivers/disk-image</module>
    <module>drivers/disk-filters</module>
    <module>drivers/network</module>
    <module>drivers/network-filters</module>
    <module>drivers/shared-folders</module>
    <module>drivers/guest-properties</module>
    <module>drivers/guest-agent</module>
    <module>drivers/spice-agent</module>
    <module>drivers/vnc</module>
    <module>frontends/common</module>
    <module>frontends/deploy</module>
    <module>frontends/guest</module>
    <module>frontends/shell</module>
    <module>frontends/web</module>
    <module>examples/edu</module>
    <module>examples/doorbell</module>
    <module>examples/rot13</module>
    <module>examples/greeter</module>
  </modules>

  <dependencies>
    <dependency>
      <groupId>org.osgi</groupId>
      <artifactId>org.osgi.service.component.annotations</artifactId>
      <version>1.5.1</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>biz.aQute.bnd</groupId>
        <artifactId>bnd-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
