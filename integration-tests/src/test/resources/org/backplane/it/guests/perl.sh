# shellcheck shell=sh
perl - <<'END'
my %count;
my $seed = 7;
for (1 .. 20000) {
    $seed = ($seed * 48271) % 2147483647;
    (my $word = sprintf "%o", $seed % 4096) =~ tr/0-7/a-h/;
    $count{$1}++ if $word =~ /^(\w*?)(\w)\2/;
}
print join(",", map { "$_=$count{$_}" } sort keys %count), "\n";
printf "%.17g %d %s %s\n", 1 / 3, -17 / 5, unpack("H*", pack "d>N", 1e-310, 0xdeadbeef), ~0;

my $signals = 0;
$SIG{USR1} = sub { $signals++ };
kill USR1 => $$ for 1 .. 3;
open my $child, "-|" or do { print "from the child\n"; exit 5 };
print <$child>;
close $child;
print "$signals signals, status ", $? >> 8, "\n";
END
