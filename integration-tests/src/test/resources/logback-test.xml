<configuration>
  <appender name="file" class="ch.qos.logback.core.FileAppender">
    <file>target/platform-${backplane.fork:-1}.log</file>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} [%thread] %level %logger -- %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="org.ops4j" level="WARN"/>
  <root level="INFO">
    <appender-ref ref="file"/>
  </root>
</configuration>
