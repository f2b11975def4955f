# shellcheck shell=sh
sqlite3 test.db <<'END'
CREATE TABLE t(id INTEGER PRIMARY KEY, name TEXT, weight REAL);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
INSERT INTO t SELECT i, hex(i * 2654435761 % 1009), i / 8.0 FROM n;
CREATE INDEX by_name ON t(name);
BEGIN; DELETE FROM t WHERE id % 2; ROLLBACK;
SELECT name, count(*), avg(weight) FROM t GROUP BY name ORDER BY 3 DESC, 1 LIMIT 3;
SELECT id, sum(weight) OVER (ORDER BY id) FROM t WHERE id < 4;
SELECT 1e-7 * 3, 9223372036854775807 + 1, round(2.675, 2), printf('%.10e', 1.0 / 7);
PRAGMA integrity_check;
END
