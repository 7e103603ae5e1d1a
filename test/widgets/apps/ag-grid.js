import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community'

ModuleRegistry.registerModules([AllCommunityModule])
const app = document.querySelector('#app')
app.style.cssText = 'height: 500px; width: 700px'
const grid = createGrid(app, {
  rowData: Array.from({ length: 100 }, (_, index) => ({ name: `Part ${index}.`, price: index })),
  columnDefs: [
    { field: 'name', pinned: 'left' },
    { field: 'price', editable: true },
  ],
  onCellClicked: ({ data }) => Object.assign(window.received, { clicked: data.name }),
  onCellValueChanged: ({ data }) => Object.assign(window.received, { changed: data }),
  onSortChanged: () => Object.assign(window.received, { first: grid.getDisplayedRowAtIndex(0).data.name }),
})
