<?xml version="1.0"?>
<configuration>
  <property>
    <name>fs.defaultFS</name>
    <value>hdfs://${env.NAMENODE_HOST}:${env.HDFS_PORT}</value>
  </property>
  <property>
    <name>hadoop.tmp.dir</name>
    <value>tmp</value>
  </property>
</configuration>
