# A method for four tasks. While the file `limit` exists, the call with that number kills the study.
echo x >>calls
if [ -e limit ] && [ "$(wc -l <calls)" -ge "$(cat limit)" ]; then kill -KILL $PPID; fi
echo 0 1 0 1
