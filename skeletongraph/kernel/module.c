/* An empty module, so that Python's own import finds the library. ctypes calls its loops. */

#define Py_LIMITED_API 0x030A0000
#include <Python.h>

static PyModuleDef_Slot slots[] = {{0, NULL}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_loops", .m_slots = slots};

PyMODINIT_FUNC PyInit__loops(void) { return PyModuleDef_Init(&module); }
