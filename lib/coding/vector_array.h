// SPDX-License-Identifier: GPL-3.0-or-later

// Highway compiles a kernel's file once for each target, and this guard lets it in each
// time.
#if defined(DEEPSPACE_VECTOR_ARRAY) == defined(HWY_TARGET_TOGGLE)
#ifdef DEEPSPACE_VECTOR_ARRAY
#undef DEEPSPACE_VECTOR_ARRAY
#else
#define DEEPSPACE_VECTOR_ARRAY
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {

//! An array of vectors, left uninitialised. The constructor of std::array is not compiled
//! for the target, so on Arm GCC cannot inline a vector's into it.
template <typename Item, size_t Size>
class VectorArray
{
public:
    HWY_INLINE VectorArray() {}
    HWY_INLINE Item& operator[](size_t at) { return d_items[at]; }
    HWY_INLINE const Item& operator[](size_t at) const { return d_items[at]; }

    HWY_INLINE void fill(Item item)
    {
        for (Item& each : d_items) {
            each = item;
        }
    }

private:
    Item d_items[Size];
};

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
