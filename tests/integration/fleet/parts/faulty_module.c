/* A PKCS#11 module that passes every call to the module REAL, and adds the faults that files in FOLDER ask for:
 *
 *   close    the token closes all sessions, once
 *   logout   the token logs us out, once
 *   away     decryptions and logins fail, while the file is there
 *   rw-only  read-only sessions are refused, while the file is there
 *   hang     decryptions do not return, while the file is there
 *
 * It adds a byte to the file "logins" for each PIN that it is offered. */
#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

typedef unsigned long number;
typedef number (*function)(number, ...);

/* Places in CK_FUNCTION_LIST, after its version. */
enum { OPEN_SESSION = 12, CLOSE_ALL_SESSIONS = 14, GET_SESSION_INFO = 15, LOGIN = 18, LOGOUT = 19, DECRYPT = 34, FUNCTIONS = 68 };
enum { RW_SESSION = 0x02 };
enum { FUNCTION_FAILED = 0x06, ARGUMENTS_BAD = 0x07, DEVICE_REMOVED = 0x32 };

static struct list {
    unsigned char version[2];
    function at[FUNCTIONS];
} *real, ours;

static int asked(const char *file) { return access(file, F_OK) == 0; }

static number open_session(number slot, number flags, void *application, void *notify, number *session) {
    if (asked(FOLDER "/rw-only") && !(flags & RW_SESSION)) return ARGUMENTS_BAD;
    return real->at[OPEN_SESSION](slot, flags, application, notify, session);
}

static number login(number session, number user, void *pin, number length) {
    if (asked(FOLDER "/away")) return DEVICE_REMOVED;
    FILE *logins = fopen(FOLDER "/logins", "a");
    fputc('.', logins);
    fclose(logins);
    return real->at[LOGIN](session, user, pin, length);
}

static number decrypt(number session, void *in, number in_length, void *out, number *out_length) {
    for (int waited = 0; waited < 6000 && asked(FOLDER "/hang"); waited++) usleep(10000);
    if (asked(FOLDER "/away")) return FUNCTION_FAILED;
    if (unlink(FOLDER "/close") == 0) {
        number info[4]; /* CK_SESSION_INFO, which starts with the slot. */
        real->at[GET_SESSION_INFO](session, info);
        real->at[CLOSE_ALL_SESSIONS](info[0]);
    }
    if (unlink(FOLDER "/logout") == 0) real->at[LOGOUT](session);
    return real->at[DECRYPT](session, in, in_length, out, out_length);
}

number C_GetFunctionList(struct list **list) {
    number (*get)(struct list **) = dlsym(dlopen(REAL, RTLD_NOW), "C_GetFunctionList");
    number result = get(&real);
    ours = *real;
    ours.at[OPEN_SESSION] = (function)open_session;
    ours.at[LOGIN] = (function)login;
    ours.at[DECRYPT] = (function)decrypt;
    *list = &ours;
    return result;
}
