# shellcheck shell=sh
prepare() {
    cat >queries.sql <<'END'
CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INTEGER, item TEXT, price REAL);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 80000)
INSERT INTO orders SELECT i, i * 7919 % 5003, printf('item-%d', i * 31 % 997), i * 17 % 1000 / 4.0 FROM n;
CREATE INDEX by_customer ON orders(customer);
UPDATE orders SET price = price + 1 WHERE item LIKE '%7';
SELECT item, count(*), sum(price) FROM orders GROUP BY item ORDER BY 3 DESC, 1 LIMIT 2;
SELECT count(*) FROM orders a JOIN orders b USING (customer) WHERE a.id < 10000 AND a.price > b.price;
END
}

measure() {
    sqlite3 :memory: <queries.sql
}
