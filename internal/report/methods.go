package report

// A server reports on the methods of all four services, since any server may be asked about any job in a shared store.
import (
	_ "github.com/mergerlab/mergerlab/services/auction/reports"       // It registers its methods' stories.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/reports" // It registers its methods' stories.
	_ "github.com/mergerlab/mergerlab/services/platform/reports"      // It registers its methods' stories.
	_ "github.com/mergerlab/mergerlab/services/retail/reports"        // It registers its methods' stories.
)
