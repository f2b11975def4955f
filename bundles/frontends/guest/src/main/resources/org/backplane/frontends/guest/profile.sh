# shellcheck shell=dash
# Read by the shells on the console and on the screen.

PS1='\h:\w# '

# This shell prefers its own applets to the programs of packages, unless it is given a path.
if [ -e /etc/backplane-packages ]; then
    for applet in $(busybox --list); do
        for program in "/usr/bin/$applet" "/usr/sbin/$applet"; do
            case $applet in
            [\[]* | echo | printf | test | kill | pwd | true | false) ;;
            *)
                # shellcheck disable=SC2139
                [ -e "$program" ] && ! [ "$program" -ef /bin/busybox ] && alias "$applet=$program"
                ;;
            esac
        done
    done
    unset applet program
fi

ending=' Leaving this shell powers it off.'
[ "$TERM" != linux ] || ending=
echo "This is Backplane's demo guest. Its files live in RAM.$ending"
unset ending
