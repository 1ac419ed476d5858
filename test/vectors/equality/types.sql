SELECT true AS yes, 1Y AS tiny, 9223372036854775807L AS long, float(0.1) AS single,
  array(0.1D + 0.2D, 1e23D, 4.9E-324D, 1.7976931348623157E308D, 100D, double('NaN'), double('-inf')) AS doubles,
  CAST(-1.5 AS decimal(38, 18)) AS exact, string(X'22275C0A0D0960FFC3A9CC81F09F9880E280A820') AS `odd ``name"é`,
  X'00FF' AS bytes, array(date_from_unix_date(-2147483648), DATE'0000-02-29', DATE'2024-01-01') AS dates,
  timestamp_micros(9223372036854775807L) AS instant, TIMESTAMP_NTZ'1969-12-31 23:59:59.5' AS wall,
  INTERVAL '-0.000001' SECOND AS span, INTERVAL '1-2' YEAR TO MONTH AS months,
  map(struct('b' AS k), array(''), struct('a' AS k), NULL) AS nested, NULL AS nothing
UNION ALL
SELECT false, NULL, NULL, NULL, array(), 0, 'null', X'', NULL, NULL, NULL, NULL, NULL, map(), NULL
