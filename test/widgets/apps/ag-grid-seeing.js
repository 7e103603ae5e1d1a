import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community'

ModuleRegistry.registerModules([AllCommunityModule])
const app = document.querySelector('#app')
app.style.height = '300px'
createGrid(app, {
  columnDefs: [{ field: 'drink', filter: true, floatingFilter: true }],
  rowData: ['Green tea', 'Espresso', 'Lemonade'].map(drink => ({ drink })),
  localeText: { noMatchingRows: 'No drinks' },
})
