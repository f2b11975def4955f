# shellcheck shell=sh
python3 - <<'END'
import cmath, decimal, hashlib, math, random, struct, threading, zlib

print(pow(3, 2**200, 10**40 + 121), math.factorial(60), math.isqrt(10**61))
print([repr(x) for x in (0.1 + 0.2, 2**-1074, 1e308 * 10, math.sqrt(2), math.fsum([0.1] * 10), 7.5 % -2)])
print(*("%.12g" % f(0.75) for f in (math.sin, math.exp, math.log, math.atan, math.gamma)), cmath.sqrt(-4))
print(decimal.Decimal(2).sqrt(decimal.Context(prec=60)), struct.pack("<efd", 1 / 3, 1 / 3, 1 / 3).hex())

random.seed(1)
words = sorted("".join(random.choices("abcäß€", k=9)) for _ in range(3000))
text = " ".join(words).upper().encode()
print(zlib.crc32(text), zlib.decompress(zlib.compress(text, 9)) == text)
for name in ("md5", "sha1", "sha256", "sha512", "sha3_256", "blake2b"):
    print(hashlib.new(name, text).hexdigest()[:32])

sums = {}
threads = [threading.Thread(target=lambda n=n: sums.update({n: sum(range(n * 20000))})) for n in range(4)]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
print(sorted(sums.items()))
END
