name: Nightly benchmark

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Compare with nothing, so that this run becomes the baseline
        type: boolean
        default: false

permissions:
  contents: read

# Two at once would each save a history that lacks the other's result.
concurrency: nightly-bench

jobs:
  bench:
    runs-on: ubuntu-latest
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - uses: actions/setup-java@v4
        with: { distribution: temurin, java-version: 17 }
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - name: Keep Spark and the shim
        uses: actions/cache@v4
        with:
          path: ~/.cache/spark-dtc-harness
          key: tools-${{ hashFiles('package-lock.json', 'harness/project/spark*.ts') }}
      - name: Restore the earlier nights
        uses: actions/cache/restore@v4
        with:
          path: .harness/bench/history
          key: bench-history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: bench-history-
      - run: npm ci
      - name: Measure
        run: npx harness bench --preset nightly ${{ !inputs.accept && '--baseline last' || '' }}
      # A night that is worse than its baseline fails the step above, and is the one to look at.
      - name: Save the history
        if: ${{ !cancelled() }}
        uses: actions/cache/save@v4
        with:
          path: .harness/bench/history
          key: bench-history-${{ github.run_id }}-${{ github.run_attempt }}
      - name: Draw the report
        if: ${{ !cancelled() }}
        run: npx harness report --of bench --output .harness/bench/report.html
      - name: Publish the results
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: benchmark
          path: |
            .harness/bench/report.html
            .harness/bench/history
          include-hidden-files: true
