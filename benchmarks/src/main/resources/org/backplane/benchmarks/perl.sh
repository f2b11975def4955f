# shellcheck shell=sh
prepare() {
    cat >words.pl <<'END'
my (%count, $seed);
$seed = 1;
for (1 .. 400_000) {
    $seed = ($seed * 1103515245 + 12345) % 2147483648;
    my $word = sprintf "w%x", $seed >> 16;
    $count{$word}++ unless $word =~ /(.)\1/;
}
my @top = (sort { $count{$b} <=> $count{$a} or $a cmp $b } keys %count)[0 .. 2];
print scalar(keys %count), " @top @count{@top}\n";
END
}

measure() {
    perl words.pl
}
