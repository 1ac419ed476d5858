# Any base with Debian 12's packages will do. If it has a python3, that one runs PySpark.
ARG BASE_IMAGE=debian:12.11-slim

FROM ${BASE_IMAGE} AS common
ENV LANG=C.UTF-8 CLUSTER_DATA=/data PATH=/opt/cluster:$PATH
# A new volume takes its owner from the folder that it covers.
RUN useradd --create-home cluster \
    && install -d -o cluster -g cluster /data /harness-host \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        ca-certificates curl procps tzdata \
    && rm -rf /var/lib/apt/lists/*

FROM common AS java
# Java's package fails without the folder for manual pages, which slim images leave out.
RUN mkdir -p /usr/share/man/man1 \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        openjdk-17-jre-headless python3-venv \
    && rm -rf /var/lib/apt/lists/*

FROM java AS hadoop
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends maven
COPY hadoop.pom.xml /pom.xml
RUN mvn --batch-mode --quiet --strict-checksums --file /pom.xml -DoutputDirectory=/opt/hadoop \
    org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies

FROM java AS spark
ARG SPARK_VERSION=4.3.0
# PySpark's archive holds all of Spark.
RUN python3 -m venv /opt/python \
    && /opt/python/bin/pip install --no-cache-dir "pyspark==${SPARK_VERSION}" \
    && ln -s /opt/python/lib/python3.*/site-packages/pyspark /opt/spark
COPY --from=hadoop /opt/hadoop /opt/hadoop
COPY . /opt/cluster
# The JVM names files here by its pid, which the containers that share /tmp have in common. With a
# file in the folder's place, it quietly does without.
RUN touch /tmp/hsperfdata_cluster
RUN ln -s /usr/lib/jvm/java-17-openjdk-* /opt/java
ENV SPARK_VERSION=${SPARK_VERSION} SPARK_HOME=/opt/spark HADOOP_JARS=/opt/hadoop/* \
    JAVA_HOME=/opt/java PATH=/opt/python/bin:$PATH MALLOC_ARENA_MAX=2
USER cluster
WORKDIR /data

FROM common AS ceph
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        'ceph-mon=16.2.*' 'ceph-osd=16.2.*' 'radosgw=16.2.*' \
    && rm -rf /var/lib/apt/lists/*
COPY . /opt/cluster
USER cluster
WORKDIR /data
