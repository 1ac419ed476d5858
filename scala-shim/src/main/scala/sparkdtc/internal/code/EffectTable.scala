package sparkdtc.internal.code

import sparkdtc.internal.code.Verdict._
import sparkdtc.internal.key.Doubt.{Effect, External, Opaque, Volatile}

/** The entry points of the JDK, Scala, Spark and trusted libraries that are not pure.
  *
  * A row is `classes [members [descriptors]]`, each a [[Glob]]; a `+` after the classes takes in
  * their subtypes, and a line that ends in `|` goes on in the next. The first row that matches
  * wins, and a call that matches none is pure. Packages that exist for I/O are denied as a whole,
  * after the rows that list their pure members.
  */
private[code] object EffectTable {
  private val FileTypes = "(*Ljava/io/File;*)*|(*Ljava/nio/file/Path;*)*|(*Ljava/net/URL;*)*|" +
    "(*Lorg/apache/hadoop/fs/Path;*)*|(*Ljava/net/Socket;*)*"

  private val resources = Resource -> """
    java.lang.Class|java.lang.ClassLoader+ getResource|getResourceAsStream|getSystemResource|
      getSystemResourceAsStream
    scala.io.Source fromResource
  """

  private val traces = Doubtful(Opaque, "depends on line numbers") -> """
    java.lang.Throwable|java.lang.Thread+ getStackTrace
    org.scalactic.source.Position lineNumber|file*|toString
    java.lang.Throwable+ printStackTrace (Ljava/io/PrintWriter;)V
    org.apache.commons.lang*.ExceptionUtils|com.google.common.base.Throwables get*Stack*
  """

  private val pure = Pure -> """
    * toString|hashCode|equals|getClass|compareTo|close|flush
    java.lang.Throwable+
    java.io.File <init>|getName|getPath|getParent|getParentFile|isAbsolute|toPath|separator*|
      pathSeparator*
    java.nio.file.Paths get
    java.nio.file.Path of|get*|resolve*|relativize|normalize|subpath|startsWith|endsWith|
      isAbsolute|toFile|iterator
    java.nio.file.Standard*|java.net.URI|java.net.URLEncoder|java.net.URLDecoder|java.net.IDN
    java.net.URL <init>|toURI|toExternalForm|getHost|getPath|getPort|getDefaultPort|getProtocol|
      getQuery|getRef|getFile|getAuthority|getUserInfo
    java.net.Inet*Address getByAddress|getAddress|getHostAddress|is*Address
    java.sql.Date|java.sql.Time|java.sql.Timestamp|java.sql.Types|java.sql.JDBCType
    java.io.PrintStream|java.io.PrintWriter <init> (Ljava/io/OutputStream;*|(Ljava/io/Writer;*
    java.io.PrintStream|java.io.PrintWriter print*|write|append|format|checkError
    java.io.InputStream*|java.io.OutputStream*|java.io.Reader|java.io.Writer|java.io.Buffered*|
      java.io.ByteArray*|java.io.CharArray*|java.io.String*|java.io.Data*|java.io.Filter*|
      java.io.Pushback*|java.io.LineNumberReader|java.io.SequenceInputStream|
      java.io.StreamTokenizer|java.io.ObjectOutput*|java.io.Serializable|java.io.Externalizable
    java.io.ObjectInput* read*|defaultReadObject
    java.util.Random|java.util.SplittableRandom <init> (J)V
    scala.util.Random <init> (J)V|(I)V|(Ljava/util/Random;)V
    java.util.Collections shuffle (*Random*
    java.lang.Thread currentThread|getContextClassLoader|sleep|isInterrupted|interrupted|yield
    java.lang.System arraycopy|lineSeparator|out|err|gc|getLogger
    java.util.concurrent.TimeUnit|java.util.concurrent.atomic.*|java.util.concurrent.locks.*|
      java.util.concurrent.Concurrent*|java.util.concurrent.CopyOnWrite*|
      java.util.concurrent.*Queue|java.util.concurrent.*Deque|java.util.concurrent.Callable
    java.lang.reflect.Array|java.lang.reflect.Modifier|java.lang.reflect.*Type
    scala.concurrent.duration.*Duration*|scala.concurrent.duration.package*
    scala.sys.package error
    scala.util.Properties lineSeparator|version*
    java.time.* now|dateNow (Ljava/time/Clock;)*
    scala.io.Source fromResource$default$*
    org.slf4j.*|org.apache.log4j.*|org.apache.logging.*|ch.qos.logback.*|java.util.logging.*
    org.apache.commons.io.FilenameUtils|org.apache.hadoop.fs.Path <init>|get*Name|getParent|
      getExtension|toUri|suffix|depth|isAbsolute|removeExtension|normalize|concat|SEPARATOR*
    org.apache.hadoop.mapred*.FileSplit getPath|getStart|getLength
    org.apache.spark.TaskContext get|getPartitionId|partitionId|numPartitions|
      addTask*Listener|isCompleted|isInterrupted
    org.apache.spark.sql.functions rand|randn (J)*
    org.apache.spark.sql.functions randstr|shuffle (*Column;*Column;)*
    org.apache.spark.sql.functions uniform (*Column;*Column;*Column;)*
    org.apache.spark.sql.functions uuid|random (*Column;)*
    org.apache.spark.sql.Dataset|org.apache.spark.api.java.*+ sample|takeSample|randomSplit*|
      sampleByKey* (*J)*
  """

  private val volatile = Seq(
    Doubtful(Volatile, "reads the clock") -> """
      java.lang.System currentTimeMillis|nanoTime
      java.time.*|org.joda.time.*|org.threeten.extra.* now|dateNow|currentTimeMillis|is*Now
      java.time.Clock|java.time.InstantSource system*|tickMillis|tickSeconds|tickMinutes
      java.util.Date <init> ()V
      org.apache.spark.sql.catalyst.util.*DateTimeUtils current*
      java.util.Calendar getInstance
      java.util.GregorianCalendar <init> ()V|(Ljava/*
      org.joda.time.*Date*|org.joda.time.LocalTime|org.joda.time.Instant <init> ()V|
        (Lorg/joda/time/DateTimeZone;)V|(Lorg/joda/time/Chronology;)V
      scala.concurrent.duration.Deadline|scala.compat.Platform now|timeLeft|hasTimeLeft|
        isOverdue|currentTime
      com.google.common.base.Stopwatch|com.google.common.base.Ticker|
        org.apache.commons.lang*.time.StopWatch
    """,
    Doubtful(Volatile, "draws random numbers without a seed") -> """
      java.lang.Math|java.lang.StrictMath|scala.math.package|org.apache.commons.math3.util.* random
      java.util.Random|java.util.SplittableRandom|scala.util.Random <init>
      scala.util.Random MODULE$
      java.util.UUID randomUUID
      java.util.Collections shuffle
      java.util.random.RandomGenerator* of|getDefault|create
      java.util.concurrent.ThreadLocalRandom|java.security.SecureRandom|
        java.security.KeyPairGenerator|javax.crypto.KeyGenerator
      org.apache.commons.lang*.Random*Utils|org.apache.commons.text.RandomStringGenerator*
      org.apache.commons.math3.distribution.* sample
      org.apache.commons.math3.random.* <init> ()V
      breeze.stats.distributions.Rand|breeze.stats.distributions.Rand$*
      breeze.linalg.* rand|rand$*
      breeze.linalg.shuffle|breeze.linalg.random*
      org.scalacheck.Gen+ sample
      org.apache.spark.rdd.*+ sample$default$3|takeSample$default$3|randomSplit$default$2|
        sampleByKey*$default$3
      org.apache.spark.sql.Dataset|org.apache.spark.api.java.*+ sample|takeSample|randomSplit|
        sampleByKey*
      org.apache.spark.sql.functions rand|randn|random|randstr|uniform|uuid|shuffle
      org.apache.spark.util.random.XORShiftRandom <init> ()V
      org.apache.spark.mllib.random.RandomRDDs *$default$*|*Java*
      org.apache.spark.graphx.GraphOps pickRandomVertex
      org.apache.spark.graphx.util.GraphGenerators rmatGraph|logNormalGraph$default$6|
        generateRandomEdges$default$4|sampleLogNormal$default$4
      org.apache.spark.graphx.lib.SVDPlusPlus run
    """,
    Doubtful(Volatile, "reads an identity that differs from run to run") -> """
      java.lang.System identityHashCode
      java.lang.Thread getId|threadId|getName
      org.apache.spark.TaskContext attemptNumber|taskAttemptId|stageId|stageAttemptNumber
      org.apache.spark.SparkContext|org.apache.spark.api.java.JavaSparkContext applicationId|
        applicationAttemptId|startTime
      org.apache.spark.rdd.RDD+ id
    """,
    Doubtful(Volatile, "starts threads, whose order is not fixed") -> """
      java.lang.Thread start
      java.util.Timer|java.util.concurrent.Executor*|java.util.concurrent.*Executor*|
        java.util.concurrent.ForkJoin*|java.util.concurrent.CompletableFuture
      scala.concurrent.Future firstCompletedOf
    """
  )

  private val effects = Seq(
    Doubtful(Effect, "writes a file") -> s"""
      java.io.FileOutputStream|java.io.FileWriter|java.io.RandomAccessFile|java.io.PrintStream|
        java.io.PrintWriter|java.nio.channels.*FileChannel
      java.util.Formatter <init> (Ljava/lang/String;*|(Ljava/io/File;*
      java.io.File|java.nio.file.Files|org.apache.hadoop.fs.File*|org.apache.commons.io.*File*|
        com.google.common.io.*Files|scala.reflect.io.*+ create*|delete*|mkdir*|rename*|set*|
        write*|copy*|move*|append*|touch|force*|clean*|new*Writer|newOutputStream|newByteChannel|
        *Sink|openOutputStream|truncate|concat
      * write*|save*|store*|copy*|createGenerator $FileTypes
    """,
    Doubtful(Effect, "writes data through Spark") -> """
      org.apache.spark.sql.Dataset+ write|writeTo|writeStream|mergeInto
      org.apache.spark.* saveAs*|save
    """,
    Doubtful(Effect, "changes the Spark session") -> """
      org.apache.spark.sql.Dataset+ create*View|registerTempTable
      org.apache.spark.sql.RuntimeConfig|org.apache.spark.sql.internal.SQLConf+ set*|unset*|clear
      org.apache.spark.sql.*Registration+ register*
      org.apache.spark.sql.catalog.Catalog+ create*|drop*|set*|recover*
      org.apache.spark.sql.SQLContext+ setConf|dropTempTable|createExternalTable
      org.apache.spark.sql.SparkSession+ stop|addArtifact*|executeCommand|set*Session|
        clear*Session|streams|listenerManager|experimental
      org.apache.spark.SparkContext|org.apache.spark.api.java.JavaSparkContext addFile|addJar|
        addArchive|addSparkListener|setCheckpointDir|stop
      org.apache.spark.sql.Dataset+ observe
      io.delta.tables.*Builder|io.delta.tables.DeltaTable execute*|delete|update*|vacuum|restore*
    """,
    Doubtful(Effect, "updates an accumulator") -> """
      org.apache.spark.util.AccumulatorV2+ add|merge|reset|setValue
    """,
    Doubtful(Effect, "changes the state of the JVM") -> """
      java.lang.System set*|clearProperty|exit|load*
      java.lang.Runtime exit|halt|load*|*ShutdownHook
      java.util.TimeZone|java.util.Locale|org.joda.time.DateTimeZone setDefault
      scala.sys.package exit|addShutdownHook
      scala.util.Properties setProp|clearProp
    """,
    Doubtful(Effect, "writes to a database") -> """
      java.sql.* executeUpdate|executeLarge*|executeBatch|execute|commit|update*|insertRow|deleteRow
    """
  )

  private val external = Seq(
    Doubtful(External, "reads the environment or a system property") -> """
      java.lang.System getenv|getProperty|getProperties
      java.lang.Integer getInteger
      java.lang.Long getLong
      java.lang.Boolean getBoolean
      scala.sys.package env|props
      sparkdtc.package dtData
      scala.sys.*Prop*|scala.util.Properties|org.apache.commons.lang*.System*
      com.typesafe.config.ConfigFactory load|default*|system*|parseResources*
      com.typesafe.config.Config resolve
      org.apache.commons.text.StringSubstitutor createInterpolator|replaceSystemProperties
      org.apache.spark.SparkConf <init>
    """,
    Doubtful(External, "reads the state of the machine or the JVM") -> """
      java.lang.Runtime available*|*Memory
      java.lang.management.*|javax.management.*|java.lang.ProcessHandle*|java.util.prefs.*|
        java.lang.StackWalker|java.io.Console|scala.io.StdIn|java.util.ResourceBundle
      java.lang.System in|console|inheritedChannel
      scala.Console in
      scala.Predef|scala.DeprecatedPredef|scala.Console|scala.DeprecatedConsole read*
      scala.io.Source stdin
      java.lang.ClassLoader+ getResources|getSystemResources|resources
    """,
    Doubtful(External, "reads Spark's state outside the lineage") -> """
      org.apache.spark.TaskContext|org.apache.spark.BarrierTaskContext|org.apache.spark.SparkEnv|
        org.apache.spark.SparkFiles|org.apache.spark.rdd.InputFileBlockHolder
      org.apache.spark.util.AccumulatorV2+ value|sum|count|avg|isZero
      org.apache.spark.sql.catalog.Catalog+ list*|get*|*Exists|current*|isCached
      org.apache.spark.sql.SQLContext+ tableNames|tables
      org.apache.spark.sql.Dataset+ inputFiles
      org.apache.spark.sql.internal.SQLConf get
      org.apache.spark.SparkContext|org.apache.spark.api.java.JavaSparkContext get*Conf|
        getLocalProperty|getPersistentRDDs|getExecutor*|getCheckpointDir|getRDDStorageInfo|
        getJobTags|getSparkHome|statusTracker|listFiles|listJars|listArchives|files|jars|archives|
        master|appName|isLocal|sparkUser|uiWebUrl|deployMode|resources|hadoopConfiguration
      org.apache.spark.SparkConf get*|contains|toDebugString
      org.apache.spark.sql.RuntimeConfig+ get*|contains
      org.apache.spark.sql.SQLContext+ getConf|getAllConfs
      org.apache.spark.*+ load (Ljava/lang/String;)Lorg/apache/spark/ml*|
        (Ljava/lang/String;)Ljava/lang/Object;|(Lorg/apache/spark/SparkContext;*
    """,
    Doubtful(External, "runs a process") -> """
      java.lang.Process*|java.lang.Runtime|scala.sys.process.*
      org.apache.spark.* pipe
    """,
    Doubtful(External, "uses the network or a database") -> """
      java.net.*|javax.net.*|java.rmi.*|javax.naming.*|java.sql.*|javax.sql.*|
        java.nio.channels.*Socket*|java.nio.channels.Datagram*|jdk.net.*|com.sun.net.*
      org.apache.http.impl.*|org.apache.http.client.HttpClient|io.netty.bootstrap.*|io.vertx.*|
        io.fabric8.*|org.apache.zookeeper.*|org.apache.curator.*|org.apache.thrift.transport.*|
        org.apache.hive.jdbc.*|org.apache.hadoop.hive.metastore.*|org.apache.hadoop.hbase.*|
        org.apache.derby.*|com.zaxxer.*|org.apache.commons.dbcp.*|jakarta.ws.rs.client.*|
        org.glassfish.jersey.*|org.apache.ivy.*|py4j.*
      scala.io.Source fromURL|fromURI
    """,
    Doubtful(External, "reads a file") -> s"""
      java.io.File*|java.nio.file.*|java.util.zip.ZipFile|java.util.jar.JarFile|scala.reflect.io.*
      org.apache.hadoop.fs.*|org.apache.hadoop.hdfs.*|org.apache.hadoop.io.*File$$*|
        org.apache.parquet.hadoop.*|org.apache.orc.OrcFile|org.rocksdb.*|org.fusesource.*
      org.apache.commons.io.*File*|com.google.common.io.*Files|com.google.common.io.Resources
      org.apache.commons.io.IOUtils resourceTo*
      org.apache.hadoop.conf.Configuration <init>|addResource
      scala.io.Source fromFile
      scala.xml.* loadFile*|load (Ljava/lang/String;*
      javax.xml.parsers.* parse (Ljava/lang/String;*
      * * $FileTypes
      org.apache.commons.io.* * (*Ljava/net/URI;*)*
    """
  )

  private val opaque = Seq(
    Doubtful(Opaque, "reaches code by reflection") -> """
      java.lang.Class forName|newInstance|get*Method*|get*Field*|get*Constructor*
      java.lang.ClassLoader+ loadClass|defineClass|<init>
      java.lang.reflect.Method|java.lang.reflect.Constructor|java.lang.reflect.Field|
        java.lang.reflect.Proxy|java.lang.invoke.MethodHandle*|java.lang.invoke.VarHandle|
        java.util.ServiceLoader|java.beans.*|javax.script.*|javax.tools.*|sun.*|jdk.internal.*
      java.io.ObjectInputStream <init>
      scala.reflect.api.* reflect*|runtimeClass|member*|decl*
      scala.tools.*|org.codehaus.janino.*|org.codehaus.commons.compiler.*|javassist.*|
        org.apache.commons.lang*.reflect.*|org.apache.commons.lang*.ClassUtils|
        org.apache.hadoop.util.ReflectionUtils|org.apache.spark.unsafe.Platform
      org.apache.spark.util.* classForName
      org.apache.spark.sql.functions reflect|java_method|try_reflect
    """
  )

  private val reflective = Reflective -> """
    com.fasterxml.jackson.*|org.json4s.*|com.google.gson.*|org.json.*|org.yaml.snakeyaml.*|
      org.snakeyaml.*|com.esotericsoftware.*|org.apache.avro.reflect.*|jakarta.xml.bind.*|
      com.univocity.*|com.opencsv.*|org.supercsv.*|org.apache.commons.lang*.builder.*
  """

  val sections: Seq[(Verdict, String)] =
    Seq(resources, traces, pure) ++ volatile ++ effects ++ external ++ opaque :+ reflective
}
