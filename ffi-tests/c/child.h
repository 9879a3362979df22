/* Runs part of a test in a process of its own. */
#ifndef CHILD_H
#define CHILD_H

#include "check.h"
#include <sys/wait.h>
#include <unistd.h>

/* Returns what `body` returned in the child, or minus the signal that ended it. */
static inline int in_child(int (*body)(void *), void *data)
{
    int outcome;
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        /* Far beyond any honest run: a deadlock becomes a failure, not a hang. */
        alarm(300);
        _exit(body(data));
    }
    CHECK(waitpid(child, &outcome, 0) == child);
    return WIFEXITED(outcome) ? WEXITSTATUS(outcome) : -WTERMSIG(outcome);
}

#endif
