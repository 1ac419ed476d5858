<?xml version="1.0"?>
<configuration>
  <property>
    <name>dfs.namenode.name.dir</name>
    <value>${env.NAME_FOLDER}</value>
  </property>
  <property>
    <name>dfs.datanode.data.dir</name>
    <value>${env.BLOCKS_FOLDER}</value>
  </property>
  <property>
    <name>dfs.replication</name>
    <value>1</value>
  </property>

  <!-- Each of these defaults to every interface. Clients learn the ports given as 0. -->
  <property>
    <name>dfs.namenode.http-address</name>
    <value>${env.CLUSTER_HOST}:${env.HDFS_UI_PORT}</value>
  </property>
  <property>
    <name>dfs.datanode.http.address</name>
    <value>${env.CLUSTER_HOST}:${env.DATANODE_UI_PORT}</value>
  </property>
  <property>
    <name>dfs.datanode.address</name>
    <value>${env.CLUSTER_HOST}:${env.DATANODE_PORT:-0}</value>
  </property>
  <property>
    <name>dfs.datanode.ipc.address</name>
    <value>${env.CLUSTER_HOST}:0</value>
  </property>

  <!-- WebHDFS redirects to this name. It is right for published ports too: clients inside the
       containers' network go by the datanode's address instead. -->
  <property>
    <name>dfs.datanode.hostname</name>
    <value>127.0.0.1</value>
  </property>
  <property>
    <name>dfs.namenode.datanode.registration.ip-hostname-check</name>
    <value>false</value>
  </property>

  <!-- With one datanode, there is no other to wait for. -->
  <property>
    <name>dfs.namenode.safemode.extension</name>
    <value>0</value>
  </property>
  <property>
    <name>dfs.heartbeat.interval</name>
    <value>1s</value>
  </property>
</configuration>
