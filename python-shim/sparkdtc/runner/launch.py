"""What spark-submit starts, from a copy in the run's folder. Its argument is the plan's file."""

import os
import sys

if __name__ == "__main__":
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]

    # A second JVM may get options from the tests that ours would clash with.
    if "HARNESS_OWN_SUBMIT_OPTS" in os.environ:
        os.environ["SPARK_SUBMIT_OPTS"] = os.environ.pop("HARNESS_OWN_SUBMIT_OPTS")

    from sparkdtc_preload.paths import prefer_unpacked

    prefer_unpacked(os.environ["SPARK_HOME"])

    from sparkdtc.runner.main import main

    if "HARNESS_COMMAND_PID" not in os.environ:
        from sparkdtc.runner.warm.server import Server

        Server(os.environ["HARNESS_DAEMON_HOME"]).fork_for_each_run()
    main(sys.argv[1])
