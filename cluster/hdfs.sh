#!/usr/bin/env bash
# Runs the HDFS namenode or datanode from the jars in HADOOP_JARS, a class path.
set -euo pipefail
# shellcheck source=cluster/common.sh
source "$(dirname "$0")/common.sh"

hadoop=(
  "${JAVA_HOME:+$JAVA_HOME/bin/}java" -Xmx384m "${LIGHT_JVM[@]}"
  --add-opens=java.base/java.lang=ALL-UNNAMED
  -cp "$CLUSTER_CONF/hdfs:${HADOOP_JARS:?}"
)
server=org.apache.hadoop.hdfs.server

enter hdfs
case "${1:-}" in
  namenode)
    if [[ ! -d name ]]; then
      # Formatted aside, so that a start that is cut short leaves nothing that passes for a store.
      rm -rf name.new
      NAME_FOLDER=name.new "${hadoop[@]}" "$server.namenode.NameNode" -format -nonInteractive
      mv name.new name
    fi
    NAME_FOLDER=name exec "${hadoop[@]}" "$server.namenode.NameNode"
    ;;
  datanode)
    # It puts its folder's full path into a format string, where a "%" is fatal.
    here=.
    [[ -d /proc/$$/cwd ]] && here=/proc/$$/cwd
    BLOCKS_FOLDER=$here/blocks exec "${hadoop[@]}" "$server.datanode.DataNode"
    ;;
  *) unknown_service "namenode | datanode" ;;
esac
