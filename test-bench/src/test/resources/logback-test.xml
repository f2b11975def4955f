<!-- These tests make devices fail on purpose. -->
<configuration>
  <root level="OFF"/>
</configuration>
